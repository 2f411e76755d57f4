import headless

headless.make_importable()
