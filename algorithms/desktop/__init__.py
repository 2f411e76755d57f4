"""What only the desktop needs: styles, the layer panel and the dialogs."""
