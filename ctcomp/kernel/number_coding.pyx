"""The tables of number_coding.pxd."""

cdef enum:
    ONE = 1 << 16
    TRUST = 12  # a narrow context counts for half once it has been seen this often

for seen in range(MEMORY + 1):
    rates[seen], trusts[seen] = 2 * ONE // (2 * seen + 3), ONE * seen // (seen + TRUST)
