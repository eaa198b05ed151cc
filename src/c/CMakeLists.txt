# The C interface. It depends on no layer, so it can include only the public headers.
belga_layer(c)
