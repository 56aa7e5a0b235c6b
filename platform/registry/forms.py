from decimal import Decimal
from typing import Any

from django import forms

from edigas.codes import CURRENCIES, EURO, EdigasVersion, Role
from edigas.values import Identifier
from notation import cells
from registry import market, validation
from registry.models import Membership, OperatorContact, Participant, Point, SecurityPolicy, User
from registry.models.market import PARTICIPANT_ROLES
from ui.fields import AmountField, CodeField, ParsedField, PriceField
from ui.forms import Form, ModelForm
from ui.pickers import Picker


class _CodedRecordForm(ModelForm):
    """A record whose code is checked when it is given, and which may become fixed."""

    fixed: tuple[str, ...]

    name = ParsedField(cells.text_up_to(200))
    override_check = forms.BooleanField(
        label="Accept the EIC even if its check character is wrong", required=False
    )

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if self.is_fixed():
            del self.fields["override_check"]
            for name in self.fixed:
                self.fields[name].disabled = True

    def is_fixed(self) -> bool:
        return bool(self.instance.pk)

    def verify(self, field: str, code: Identifier) -> None:
        if field in self.changed_data and not self.cleaned_data["override_check"]:
            try:
                validation.verify_check_character(code)
            except ValueError as error:
                self.add_error(field, str(error))


class ContactsForm(ModelForm):
    telephone = ParsedField(
        validation.telephone_number,
        label="24-hour telephone",
        required=False,
        widget=forms.TelInput,
        help_text="With the country code. A TSO calls it when a curtailment is not acknowledged.",
    )
    contact_name = ParsedField(
        cells.text_up_to(200),
        label="Whom to ask for",
        required=False,
        help_text="A desk or a person, such as “Dispatching”.",
    )

    class Meta:
        model = Participant
        fields = list(market.CONTACTS)
        help_texts = {"email": "Gets every document as an attachment, and all warnings."}


class ParticipantForm(_CodedRecordForm, ContactsForm):
    fixed = ("eic", "role")

    eic = ParsedField(validation.party_code, label="EIC")
    role = CodeField(
        Role,
        choices=[("", "Choose…"), *((role.value, role.label) for role in PARTICIPANT_ROLES)],
        help_text="The role and the EIC can be corrected until the participant is in use.",
    )
    endpoint = ParsedField(
        validation.endpoint_url,
        required=False,
        help_text="Documents are POSTed here. Leave it empty if the participant polls its mailbox.",
    )
    edigas_version = CodeField(
        EdigasVersion,
        label="Edig@s version",
        required=False,
        help_text="Of the documents that go out to it. It may send either.",
    )

    class Meta(ContactsForm.Meta):
        fields = [
            "role",
            "eic",
            "override_check",
            "name",
            *market.CONTACTS,
            "endpoint",
            "edigas_version",
        ]

    def clean_edigas_version(self) -> EdigasVersion:
        return EdigasVersion(self.cleaned_data["edigas_version"] or self.instance.edigas_version)

    def is_fixed(self) -> bool:
        return super().is_fixed() and market.is_in_use(self.instance)

    def clean(self) -> dict[str, Any] | None:
        if eic := self.cleaned_data.get("eic"):
            self.verify("eic", Identifier(eic))
        return super().clean()


class _TechnicalField(AmountField):
    def __init__(self, direction: str) -> None:
        super().__init__(label=f"Technical {direction} capacity (kWh/h)", required=False)

    def read(self, text: str) -> Decimal:
        return validation.technical_capacity(super().read(text))


class TechnicalDataForm(ModelForm):
    technical_entry = _TechnicalField("entry")
    technical_exit = _TechnicalField("exit")
    balancing_zone = ParsedField(
        validation.zone_code,
        required=False,
        help_text="Its EIC. Publishing an outage needs it, and the technical capacity.",
    )

    class Meta:
        model = Point
        fields = list(market.TECHNICAL_DATA)


class PointForm(_CodedRecordForm, TechnicalDataForm):
    fixed = ("tso", "code")

    tso = forms.ModelChoiceField(
        Participant.objects.tsos(), label="TSO", empty_label="Choose…", widget=Picker
    )
    code = ParsedField(
        lambda text: validation.own_or_eic_code(text).code,
        help_text="An EIC, or the TSO's own code.",
    )
    adjacent_tso = forms.ModelChoiceField(
        Participant.objects.tsos(),
        label="Adjacent TSO",
        required=False,
        widget=Picker(placeholder="None"),
    )

    class Meta:
        model = Point
        fields = ["tso", "code", "name", "adjacent_tso", *market.TECHNICAL_DATA]

    def clean(self) -> dict[str, Any] | None:
        if code := self.cleaned_data.get("code"):
            identifier = validation.own_or_eic_code(code)
            self.instance.scheme = identifier.scheme
            self.verify("code", identifier)
        return super().clean()


class ExchangeRateForm(Form):
    currency = forms.ChoiceField(choices=[(code, code) for code in CURRENCIES if code != EURO])
    rate = PriceField(help_text="Written into documents as it stands here.")


class TokenForm(Form):
    name = ParsedField(cells.text_up_to(100), label="What the token is for")


MEMBER_ACCESS = [
    (Membership.Access.ACTING, "Acting member: may send and acknowledge"),
    (Membership.Access.READING, "Read-only member"),
    (Membership.Access.ADMINISTRATOR, "Administrator: also runs the company’s account"),
]


class PersonForm(Form):
    email = forms.EmailField(label="E-mail", max_length=254)
    name = ParsedField(cells.text_up_to(200), required=False)
    access = forms.ChoiceField(choices=MEMBER_ACCESS)


class InvitationForm(PersonForm):
    access = forms.ChoiceField(choices=[*MEMBER_ACCESS, ("operator", "Platform operator")])
    participant = forms.ModelChoiceField(
        Participant.objects.all(),
        required=False,
        empty_label="Choose…",
        widget=Picker,
        help_text="Leave it empty for an operator.",
    )

    def clean(self) -> dict[str, Any]:
        is_operator = self.cleaned_data.get("access") == "operator"
        if is_operator == bool(self.cleaned_data.get("participant")):
            self.add_error("participant", "A member needs a participant; an operator has none.")
        return self.cleaned_data


class UserForm(ModelForm):
    class Meta:
        model = User
        fields = ["name", "is_operator", "is_active"]


class SecurityPolicyForm(ModelForm):
    class Meta:
        model = SecurityPolicy
        fields = ["requires_totp"]


class OperatorContactForm(ModelForm):
    name = ParsedField(cells.text_up_to(200))
    telephone = ParsedField(
        validation.telephone_number,
        required=False,
        widget=forms.TelInput,
        help_text="With the country code.",
    )

    class Meta:
        model = OperatorContact
        fields = ["name", "email", "telephone"]
