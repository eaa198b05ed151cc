belga_layer(trees belga_model)
