Ack[0 n] => IAdd[n 1];
Ack[m 0] => Ack[ISub[m 1] 1];
Ack[m n] => Ack[ISub[m 1] Ack[m ISub[n 1]]];

Start => Ack[3 4];
