belga_layer(dump belga_store belga_trace)
