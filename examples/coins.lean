{ Rules of equal priority that overlap. A shared coin is tossed once.
Coin => Heads | Coin => Tails;
Start => Tosses[c:Coin c Coin];
