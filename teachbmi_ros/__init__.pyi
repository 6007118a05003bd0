from .errors import InputError as InputError
from .errors import RunFault as RunFault

__version__: str
