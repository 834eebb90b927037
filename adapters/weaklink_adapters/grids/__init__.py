"""What VTK, XDMF, Exodus, MED and Gmsh files share: a grid with named arrays, and its way to a Model."""
