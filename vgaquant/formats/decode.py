from vgaquant.formats.srgb import pixels_of as pixels_of
