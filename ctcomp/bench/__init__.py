"""The comparison of compressors behind `ctcomp bench`."""
