from explorer.ui.common.bridge import serve_page
from explorer.ui.lab import LabPage

serve_page(LabPage())
