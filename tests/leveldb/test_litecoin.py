import os
import random
import threading
from pathlib import Path

from litecoin import Node, mine

LIBRARY = Path(os.environ["BELGA_BUILD"], "shared/libbelga-leveldb.so")
SEED = int(os.environ.get("BELGA_SEED", 1))


def coins_of(node):
    found = node.call("gettxoutsetinfo")
    return found["height"], found["txouts"], found["hash_serialized_2"]


def catch_up(node, blocks):
    for height in range(node.call("getblockcount"), len(blocks)):
        assert node.call("submitblock", blocks[height]) in (None, "duplicate")
        if height % 2 == 0:
            node.call("gettxoutsetinfo")  # It writes the coins out.


def test_a_node_that_is_killed_again_and_again_has_the_coins_that_it_has_on_leveldb(tmp_path):
    with Node(tmp_path / "leveldb", None) as node:
        blocks = [node.call("getblock", name, 0) for name in list(mine(node, 40, 400, SEED))]
        expected = coins_of(node)
    assert expected[1] > 30_000

    dice = random.Random(SEED)
    for end in range(104, len(blocks), 5):
        # Small batches let a kill fall between the parts of one flush.
        with Node(tmp_path / "belga", LIBRARY, "-dbbatchsize=5000") as node:
            catch_up(node, blocks[:end - 3])
            killer = threading.Timer(dice.uniform(0, 0.08), node.process.kill)
            killer.start()
            try:
                catch_up(node, blocks[:end + 2])
            except ChildProcessError:
                pass
            killer.join()

    # On any store, this check aborts the node unless the whole chain's changes fit its cache.
    with Node(tmp_path / "belga", LIBRARY, "-dbcache=300") as node:
        catch_up(node, blocks)
        assert node.call("verifychain", 4, 0)
        assert coins_of(node) == expected
    for database in ("chainstate", "blocks/index"):
        assert (tmp_path / "belga/regtest" / database / "belga.db").exists()
