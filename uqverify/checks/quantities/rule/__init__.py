"""Judge someone's quadrature rule."""
