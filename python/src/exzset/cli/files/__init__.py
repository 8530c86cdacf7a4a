"""Files of results, read and written. Nothing in here talks to a server."""
