name: sample
compatible_with: none
