"""What the Makefile runs. Apart from the demo, these need only the standard library."""
