from explorer.ui.common.bridge import serve_page
from explorer.ui.stepper.tour import FrontPage

serve_page(FrontPage())
