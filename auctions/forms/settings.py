from typing import Any

from auctions.clearing.clock import steps_for
from auctions.models import AuctionSettings
from credit.models import Limit
from registry.quantities import ZERO
from ui.fields import PriceField, ReferenceField
from ui.forms import Form, ModelForm


class StepsForm(Form):
    large_step = PriceField(
        required=False, help_text="Empty: five small steps, or a tenth of the start price."
    )
    small_step = PriceField(required=False, help_text="Empty: a fifth of the large step.")

    def check_steps(self) -> None:
        given = self.cleaned_data.get("large_step"), self.cleaned_data.get("small_step")
        if 0 in given:
            self.add_error("large_step" if given[0] == 0 else "small_step", "A step is above zero.")
            return
        large, small = steps_for(ZERO, *given)
        if large % small:
            self.add_error("large_step", "A large step is a whole number of small ones.")


class SettingsForm(ModelForm, StepsForm):
    security_framework = ReferenceField(label="Credit framework to draw it on", required=False)

    class Meta:
        model = AuctionSettings
        fields = [
            "round_minutes",
            "large_step",
            "small_step",
            "shows_cap",
            "security_percent",
            "security_framework",
        ]
        help_texts = {"security_percent": "Empty: bids need no credit."}

    def clean(self) -> dict[str, Any] | None:
        self.check_steps()
        percent = self.cleaned_data.get("security_percent")
        if percent and percent > 100:
            self.add_error("security_percent", "Give at most 100.")
        in_use = Limit.objects.filter(tso=self.instance.tso).values_list("framework", flat=True)
        if (
            percent
            and not in_use.filter(
                framework=self.cleaned_data.get("security_framework", "")
            ).exists()
        ):
            known = ", ".join(in_use.distinct()[:10]) or "none yet"
            self.add_error("security_framework", f"Name a framework that your limits use: {known}.")
        return super().clean()
