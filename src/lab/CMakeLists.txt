belga_layer(lab belga_trees)
