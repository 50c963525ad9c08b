from explorer.ui.common.bridge import serve_page
from explorer.ui.stepper.page import StepperPage

serve_page(StepperPage())
