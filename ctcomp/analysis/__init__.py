"""Questions asked of data other than how to store it: segments and comparisons."""
