"""The local web page of `evenhand serve`."""
