"""The explorers, one to a file, and the framework that they stand on."""
