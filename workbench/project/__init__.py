"""What a person can do with a project. Both front ends call this layer."""
