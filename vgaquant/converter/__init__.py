"""The converter: from files to indexed pictures with notes, and to files for DOS programs.

    frame_source -> fitting -> indexing -> losses -> conversion -> batch

A frame is read, and fitted to the screen. It keeps its indices or is quantized, what that lost is
noted, and it is written. `palettes` and `sharing` settle the palette before any of this.
"""
