"""What only the files of older releases need. Nothing here is trained or written any more."""
