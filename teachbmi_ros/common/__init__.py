"""What every layer needs: errors, settings, stored files, text, time and progress."""
