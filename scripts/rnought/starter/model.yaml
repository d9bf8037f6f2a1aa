# The structure of the model. Its numbers are in parameters.csv, which opens in a spreadsheet.
# Only `equations` and `infected` are required. A line that starts with # is a comment.

title: Malaria in people and mosquitoes
time_unit: day # rates and durations in the table are converted to this unit

# One line for each compartment: its rate of change. Write every * out.
# Expressions have + - * / ^, exp, log, sqrt, sin, cos, tanh, abs, min, max, t, PI,
# step(t, start) and pulse(t, start, end). Any name that is not defined here is a parameter.
equations:
  S_h: Lambda_h - lambda_h*S_h + omega*R_h - mu_h*S_h
  I_h: lambda_h*S_h - (gamma + delta + mu_h)*I_h
  R_h: gamma*I_h - (omega + mu_h)*R_h
  S_v: Lambda_v - lambda_v*S_v - mu_v*S_v
  I_v: lambda_v*S_v - mu_v*I_v

# The compartments that carry the infection, whether or not they are infectious yet.
infected: [I_h, I_v]

# The name of a population stands for the sum of its compartments.
populations:
  N_h: [S_h, I_h, R_h]
  N_v: [S_v, I_v]

# Names for parts of the equations, such as the forces of infection.
definitions:
  lambda_h: a*b*I_v/N_h
  lambda_v: a*c*I_h/N_h

# Further quantities to report beside the compartments.
outputs:
  prevalence: I_h/N_h

# What figures and reports call things.
labels:
  S_h: Susceptible people
  I_h: Infectious people
  R_h: Immune people
  S_v: Susceptible mosquitoes
  I_v: Infectious mosquitoes
  N_h: People
  N_v: Mosquitoes
  prevalence: Share of people who are infectious
