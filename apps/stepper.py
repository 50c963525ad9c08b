from explorer.ui.bridge import serve_page
from explorer.ui.stepper import StepperPage

serve_page(StepperPage())
