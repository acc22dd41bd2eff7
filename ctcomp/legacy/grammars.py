"""What the releases took for reads, as kernel/text/reads.pyx numbers it."""

STRICT = 0  # in archives without a window, and in references
LONG_ENDS = 1  # such as CR CR LF; and a + line may repeat a part of the name
ANY_WRAPPING = 2  # today's
