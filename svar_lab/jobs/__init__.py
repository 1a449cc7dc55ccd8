"""Work on a server: slices, caches, uploads and the queues that admit it."""
