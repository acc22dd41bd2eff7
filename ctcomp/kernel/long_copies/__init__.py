"""Long copies: copy intervals whose change points are written down. docs/long-copies.md explains them."""
