"""A series of images, denoised patch by patch."""
