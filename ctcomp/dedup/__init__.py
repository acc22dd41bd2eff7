"""What spans blocks: the window of long copies, and the graph of reads."""
