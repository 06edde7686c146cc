"""All labels of one kind laid over each other, so that the odd one stands out."""
