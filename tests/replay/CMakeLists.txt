# These see what a user sees: the public headers, and the shared library.
belga_tests(replay belga::shared)
