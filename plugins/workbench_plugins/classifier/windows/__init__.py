"""The published methods: classifiers of windows of a fixed length."""
