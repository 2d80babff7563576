"""What results are shown with: words, HTML, figures and the progress bar."""
