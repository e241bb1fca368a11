"""What needs several apps that may not import each other."""
