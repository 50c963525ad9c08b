"""From a scene to pixels: Bokeh, HoloViews and Matplotlib."""
