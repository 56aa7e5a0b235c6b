"""The standard's code lists, under the trade's names."""

from enum import StrEnum
from typing import Self


class Code(StrEnum):
    """A code as it goes on the wire, with words for people."""

    label: str

    def __new__(cls, value: str, label: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.label = label
        return member

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        return [(member.value, member.label) for member in cls]


class EdigasVersion(Code):
    V6_1 = "6.1", "Edig@s 6.1"
    V5_1 = "5.1", "Edig@s 5.1"


class DocumentCode(Code):
    AUCTION_REQUEST = "ANU", "Reverse auction request"
    AUCTION_SPECIFICATION = "AOE", "Reverse auction specification"
    BID = "ALN", "Bid"
    OWN_RESULTS = "ANA", "Own auction results"
    AGGREGATED_RESULTS = "ANB", "Aggregated auction results"
    DETAILED_RESULTS = "ANT", "Detailed auction results"
    CREDIT_LIMITS = "ANR", "Credit limits"
    CREDIT_USE = "ANS", "Credit use"
    CHANGED_CAPACITY = "12G", "Changed capacity"
    TOTAL_CAPACITY = "AMG", "Total available capacity"
    UNAVAILABILITY = "AOF", "Urgent market message"
    MARKET_INFORMATION = "ANX", "Other market information"
    ACKNOWLEDGEMENT = "294", "Acknowledgement"
    TECHNICAL_ACKNOWLEDGEMENT = "AMU", "Technical acknowledgement"


class Role(Code):
    TSO = "ZSO", "TSO"
    SHIPPER = "ZUV", "Shipper"
    PLATFORM = "ZUJ", "Platform"


class CodingScheme(Code):
    EIC = "305", "EIC"
    TSO = "ZSO", "TSO's own code"


class Mechanism(Code):
    UNIFORM_PRICE = "ZSX", "Uniform price"
    ASCENDING_CLOCK = "ZSW", "Ascending clock"
    FIRST_COME = "ZSY", "First come, first served"


class Availability(Code):
    FIRM = "Z06", "Firm"
    INTERRUPTIBLE = "Z05", "Interruptible"


class OfferedAvailability(Code):
    FIRM = "ZFB", "Available firm"
    INTERRUPTIBLE = "ZFA", "Available interruptible"


class Direction(Code):
    ENTRY = "Z02", "Entry"
    EXIT = "Z03", "Exit"


class Unit(Code):
    KWH_PER_HOUR = "KW1", "kWh/h"
    KWH_PER_DAY = "KW2", "kWh/d"


class ReferenceCode(Code):
    AUCTION = "ZSD", "Auction"
    REVERSE_AUCTION = "ZSE", "Reverse auction"
    BUY_BACK = "ZSF", "Buy-back capacity"


class Status(Code):
    ACTIVE = "62G", "Active"
    CANCELLED = "63G", "Cancelled"
    ALLOCATED = "64G", "Allocated"
    NOT_AWARDED = "65G", "Not awarded"
    CHANGED = "66G", "Changed"
    REJECTED = "71G", "Rejected"


class Cause(Code):
    UNPLANNED = "23G", "Unplanned"
    PLANNED = "22G", "Planned"


class EventCause(Code):
    """Of an urgent market message. Its 22G is the opposite of a curtailment's."""

    UNPLANNED = "22G", "Unplanned"
    PLANNED = "25G", "Planned"


class EventStatus(Code):
    ACTIVE = "62G", "Active"
    INACTIVE = "69G", "Inactive"
    DISMISSED = "70G", "Dismissed"


class EventType(Code):
    OFFSHORE_PIPELINE = "A01", "Offshore pipeline"
    TRANSMISSION_SYSTEM = "A02", "Transmission system"
    STORAGE = "A03", "Storage"
    INJECTION = "A04", "Injection"
    WITHDRAWAL = "A05", "Withdrawal"
    TREATMENT_PLANT = "A06", "Gas treatment plant"
    REGASIFICATION_PLANT = "A07", "Regasification plant"
    COMPRESSOR_STATION = "A08", "Compressor station"
    PRODUCTION_FIELD = "A09", "Gas production field"
    IMPORT_CONTRACT = "A10", "Import contract"
    CONSUMPTION = "A11", "Consumption"
    OTHER = "A12", "Other"


class PeriodSpan(Code):
    YEAR = "ZEJ", "Year"
    QUARTER = "ZEK", "Quarter"
    MONTH = "ZEL", "Month"
    DAY = "ZEM", "Day"
    WITHIN_DAY = "ZEN", "Within day"


class Indicator(Code):
    YES = "01G", "Yes"
    NO = "02G", "No"


class Reason(Code):
    """The reason codes that this platform gives. Others may give any of ALL_REASONS."""

    ACCEPTED = "01G", "Accepted"
    AFTER_DEADLINE = "04G", "Too late"
    UNKNOWN_ACCOUNT = "14G", "Unknown account"
    SYNTAX = "40G", "Unreadable"
    SEMANTIC = "41G", "Against a rule"
    UNKNOWN_PARTY = "45G", "Unknown party"
    UNKNOWN_POINT = "46G", "Unknown point"
    BAD_PERIOD = "47G", "Wrong period"
    SUPERSEDED = "50G", "Superseded version"
    WRONG_SENDER = "61G", "Wrong sender"
    WRONG_UNIT = "62G", "Wrong unit"
    UNKNOWN_CONTRACT = "66G", "Unknown contract"
    WRONG_CURRENCY = "75G", "Wrong currency"
    WRONG_QUANTITY = "77G", "Wrong quantity"


def _listed(codes: str) -> tuple[str, ...]:
    return tuple(codes.split())


EURO = "EUR"
CURRENCIES = _listed("EUR BGN CHF CZK DKK GBP HRK HUF ISK NOK PLN RON SEK USD")
ACCOUNT_KINDS = _listed("ZOC ZOD ZOE ZOF ZTX ZUD ZUI")
FEE_KINDS = _listed("Z01 Z02 Z03 Z04")

# An ACKNOW serves every Edig@s process, so it admits the unrestricted lists.
ALL_ROLES = _listed(
    "UD ZAA ZSH ZSO ZTT ZTU ZUA ZUE ZUF ZUG ZUH ZUJ ZUK ZUL ZUM ZUN ZUO ZUP ZUQ ZUR ZUS ZUT ZUU "
    "ZUV ZUW"
)
ALL_REASONS = _listed(
    "01G 02G 03G 04G 09G 11G 12G 13G 14G 15G 20G 21G 22G 23G 25G 35G 36G 37G 40G 41G 44G 45G 46G "
    "47G 50G 61G 62G 63G 64G 65G 66G 67G 68G 69G 71G 72G 73G 74G 75G 76G 77G 78G 81G 82G 83G 84G "
    "85G 86G 87G 88G 89G 90G 91G 92G 93G 94G 95G 96G 97G 98G 99G 01H 02H"
)
ALL_DOCUMENT_CODES = _listed(
    "294 01G 02G 03G 04G 08G 12G 14G 16G 26G 27G 38G 51G 87G 94G 95G 96G AEG AFG AGG AIG AL1 AL2 "
    "AL3 AL4 AL5 AL6 AL7 AL8 AL9 ALG ALH ALI ALJ ALK ALL ALM ALN ALO ALP ALQ ALR ALS ALT ALU ALV "
    "ALW ALX ALY ALZ AMA AMB AMC AMD AMG AMJ AMK AML AMM AMN AMO AMR AMU AMV AMW AMX ANA ANB ANC "
    "AND ANG ANH ANI ANJ ANK ANM ANN ANO ANP ANQ ANR ANS ANT ANU ANV ANW ANX ANY ANZ AOA AOB AOC "
    "AOD AOE AOF AOG APG AQG ARG ASG ATG AVG AVH AVI"
)
# The same lists in 5.1, less the codes that mean something else there (see `edigas.v5`).
ROLES_5_1 = _listed("BY SE UD ZAA ZSO ZSY ZSZ ZTT ZTU ZTV ZTY ZTZ ZUA ZUE ZUF ZUG ZUH ZUJ ZUK")
REASONS_5_1 = _listed(
    "01G 02G 03G 04G 09G 11G 12G 13G 14G 15G 20G 21G 23G 24G 25G 35G 36G 37G 40G 41G 44G 45G 46G "
    "47G 48G 50G 61G 62G 63G 64G 65G 66G 67G 68G 69G 71G 72G 73G 74G 75G 76G 77G 78G 79G 80G 81G "
    "82G 83G 84G 85G 86G 87G 88G 89G 02H"
)
DOCUMENT_CODES_5_1 = _listed(
    "294 01G 07G 08G 12G 14G 16G 25G 26G 27G 30G 35G 38G 41G 51G 87G 94G 95G 96G AAG AEG AFG AGG "
    "AHG AIG AL1 AL2 AL3 AL4 AL5 AL6 AL7 AL8 AL9 ALG ALH ALI ALJ ALK ALL ALM ALN ALO ALP ALQ ALR "
    "ALS ALT ALU ALV ALW ALX ALY ALZ AMA AMB AMC AMD AME AMF AMG AMJ AMK AML AMM AMN AMO AMP AMQ "
    "AMR AMS AMT AMU AMV AMW AMX AMY AMZ ANA ANB ANC AND ANG ANH ANI ANJ ANK ANL ANM ANN ANO ANP "
    "ANQ ANR ANS ANT ANU ANV ANW AOG APG"
)
# The reasons that the code list defines as accepted, each with the reservation that it makes.
ACCEPTING_REASONS = {
    "01G": "",
    "02G": "",
    "03G": "",
    "90G": "",
    "84G": "Accepted, though something further along the chain does not match",
    "92G": "Accepted without some of its accounts",
    "93G": "Accepted before it could be validated",
    "95G": "Accepted, except for hours that are past",
    "01H": "Accepted with remarks",
    "02H": "Accepted late, so only for the hours after the deadline",
}
# These neither accept nor refuse: information beside the verdict.
REMARK_REASONS = _listed("11G 21G 22G 25G 82G 83G 85G 86G 87G 89G 94G 96G 98G")
