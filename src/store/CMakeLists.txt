belga_layer(store belga_storage $<TARGET_NAME_IF_EXISTS:belga_trees>)
