"""Work and pages that need several apps, and so stand above them all."""
