"""What several methods share: boxes, octcubes, k-means clusters, and black and white ends."""
