# A read is serialised as copies. Each has a lead, the numbers that the lead calls for, and its changes.
#
#     lead = 1 + end · ENDING + the flags          or 0: the rest of the read is novel
#     [novel bases before it]  spot or distance  [length - 1]  (passed · 3 + flip)...  0

cdef enum:
    REST_IS_NOVEL = 0
    TURNED = 1  # only on a read's first copy: the read is serialised from its other strand
    BY_MATE = 2  # its source is so many bases on from the start of the read before
    AFTER_NOVEL = 4
    ENDING = 8

cdef enum:
    WITH_READ, AT_DEAD_END, BY_LENGTH, ENDS

cdef enum:
    LEADS = 1 + ENDS * ENDING
    LONGEST_READ = 1024  # a longer one counts as several
    FARTHEST_MATE = 1024
