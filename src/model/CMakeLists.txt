belga_layer(model belga_storage)
