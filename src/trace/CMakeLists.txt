belga_layer(trace)
