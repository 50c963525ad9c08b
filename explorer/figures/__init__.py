"""The papers' figures, computed afresh and drawn for print. `tanner-explorer figure` is the way in."""
