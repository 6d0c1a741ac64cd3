"""The processor. Only `engine` knows that it is Unicorn."""
