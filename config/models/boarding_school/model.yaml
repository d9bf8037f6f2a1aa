# An example of fitting: analysis.yaml estimates beta, gamma and I(0) from observations.csv.
# Taking the boys in bed as the infectious ones is the textbook's simplification. It has nearly all
# 763 boys infected, whereas 512 fell ill, so its R0 describes the curve and not the virus.
title: Influenza in an English boarding school, 1978
source: >-
  The SIR model of Kermack and McKendrick (1927). Counts from Anonymous (1978), Influenza in a
  boarding school, British Medical Journal 1:587, as read from its figure by de Vries et al. (2006),
  A Course in Mathematical Biology, chapter 9, and given in the R package outbreaks
time_unit: day
populations:
  N: [S, I, R]
equations:
  S: -beta*S*I/N
  I: beta*S*I/N - gamma*I
  R: gamma*I
infected: [I]
labels:
  S: Susceptible boys
  I: Boys ill in bed
  R: Boys out of bed again
  N: All boys
