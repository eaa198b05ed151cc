belga_layer(bounds)
