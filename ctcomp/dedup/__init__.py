"""What spans blocks: the window of long copies, and the assembly of reads."""
