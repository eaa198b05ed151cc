belga_layer(store belga_trees)
