"""The linear programs of method `orders`, and the two simplex methods that solve them."""
