"""What native.pxd declares, for kernels that run uncompiled."""

Index = int
Bytes = OutBytes = Ints = OutInts = memoryview
Long = int
Doubles = OutLongs = memoryview
