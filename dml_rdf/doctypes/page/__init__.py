"""Web pages, SVG images, and XML of no known type."""
