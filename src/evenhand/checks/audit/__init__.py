"""Judge an allocation that was made by any means."""
